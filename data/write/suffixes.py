"""What the end of a file's name promises about its content."""

WRITABLE = (".xlsx", ".sav", ".dta")  # for data, beside text
# Programs would take plain text under such a name for a damaged file.
# fmt: off
NOT_TEXT = (
    *WRITABLE,
    ".ods", ".fods", ".xls", ".xlsb", ".xlsm", ".numbers",
    ".sas7bdat", ".xpt", ".por", ".zsav", ".jmp", ".rds", ".rda", ".rdata", ".mat", ".parquet", ".feather",
    ".docx", ".odt", ".pdf", ".png", ".svg", ".gz", ".zip", ".bz2", ".xz", ".7z",
)
# fmt: on
