"""What a user poses and gets back: problems, systems and their solutions."""
