"""What runs, updates and questions give back."""
