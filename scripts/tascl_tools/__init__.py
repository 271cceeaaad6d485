"""The `tascl` command, and the reports that it writes."""
