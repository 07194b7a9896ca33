"""Rules that several tests run."""

PLAIN = """
@relation order(id: int, count: int) .
@relation large(id: int) .
@relation note(id: int, text: string) .
[large: order(?id, ?n), greaterThan(?n, 9) -> large(?id)]
"""

SHOP = """
@relation order(id: int) .
@relation reserved(id: int) .
@relation sold(id: int) .
@external charge(id: int) .
@external book(id: int) .
[sell: order(?id) & ins:reserved(?id) & charge(?id) & book(?id) -> sold(?id)]

@relation trip(id: int) .
@relation ticket(id: int, seat: string, price: float) .
@external seat(id: int, out seat: string, out price: float) .
[travel: trip(?id) & seat(?id, ?seat, ?price) -> ticket(?id, ?seat, ?price)]

@relation parcel(id: int) .
@relation packed(id: int) .
@relation shipped(id: int) .
@external wrap(id: int) .
@external ship(id: int) async .
[send: parcel(?id) & wrap(?id) & ins:packed(?id) & ship(?id) -> shipped(?id)]
"""
SHOP_EXTERNALS = ("charge", "book", "seat", "wrap", "ship")
