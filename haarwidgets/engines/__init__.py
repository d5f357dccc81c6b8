"""Three readers of the checked tree: entries, diagrams and sampling."""
