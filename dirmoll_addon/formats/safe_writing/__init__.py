"""Writing a file whole or not at all, and keeping an original that holds more than its replacement."""
