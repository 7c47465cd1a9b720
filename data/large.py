def read_large(body, header, comma):
    return None
