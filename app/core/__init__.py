"""What every program is made of: options, the program's declaration, results and notes."""
