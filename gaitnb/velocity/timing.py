def retimed(swings, travel):
    return swings
