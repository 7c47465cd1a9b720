"""Each page takes a question and returns a typed answer. None knows which page comes next."""
