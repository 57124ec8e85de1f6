"""What makes the proposals purchase orders: their ids, prices and suppliers, and the cash."""
