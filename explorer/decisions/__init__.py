"""Engineering questions, asked of any posterior."""
