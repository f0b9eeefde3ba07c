"""Binary matrix formats, a module for each."""
