"""Log-ins, sessions and lock-outs; paired tablets and badges."""
