"""Processing steps that more than one method uses."""
