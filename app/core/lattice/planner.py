from app.core.lattice.recipe import *


def check(request):
    pass


def fits(request):
    return True


def choose(request):
    n = len(request.sizes)
    g = (
        int(request.sizes.sum()) // (request.bidder_count * 50)
        if n > 50 * request.bidder_count
        else 0
    )
    return write_recipes([(ChainRecipe(n, grain=g),)])
