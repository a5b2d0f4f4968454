"""What a case costs and earns: its bills, its cash flow, and its rank among others."""
