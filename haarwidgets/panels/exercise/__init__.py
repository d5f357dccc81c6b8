"""The exercise panel: a sheet of averages to work out, with answers that are checked."""
