"""What a buyer should know about the orders and the projected stock."""
