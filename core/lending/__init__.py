"""What a better model is worth: grades, pricing, the market, capital."""
