"""Discrete-time hazard models, the blend of other models, and the lab that examines them."""
