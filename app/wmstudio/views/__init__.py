"""State and work that the window and the command line share. No Qt here."""
