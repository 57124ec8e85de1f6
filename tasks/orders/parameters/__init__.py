"""What is fixed before netting begins: the terms, the calendar, the stock and the open orders."""
