"""What each section of a study asks for, and the widgets that edit it."""
