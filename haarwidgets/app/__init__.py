"""The `haarwidgets` command, and the server behind the dashboard."""
