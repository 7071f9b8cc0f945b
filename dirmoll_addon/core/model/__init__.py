"""What defines a curve: chains, the corners on them, and the sum of terms that gives any point."""
