"""The pages about drives: the phone in the cab, a drive, the board's panel and the switch."""
