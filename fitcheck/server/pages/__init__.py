"""What people see. The modules at this level are shared by every page."""
