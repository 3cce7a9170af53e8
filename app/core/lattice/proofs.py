def proven_ratio(request, chains):
    return None
