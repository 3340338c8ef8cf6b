"""Sets the consequence models beside published examples and field trials. Not shipped."""
