"""What each release offered. These tests and their files stay for good, and are never regenerated."""
