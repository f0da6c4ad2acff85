"""The pages of the tablet, and the requests that its guided flow makes."""
