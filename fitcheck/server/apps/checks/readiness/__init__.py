"""May this driver drive now? One answer for the API, the board, the tablet and the mail.

`rules.decide_readiness` is the rule, as a pure function of the `facts`. `store` keeps its answer in one row
for each driver. Whoever changes a fact calls `store.refresh` in the same transaction.
"""
