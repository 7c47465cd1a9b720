"""What several programs share: from measurements to arrays, and from estimates to tables and plots."""
