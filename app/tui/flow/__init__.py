"""Which page is next. Only this layer runs programs and saves files."""
