"""The shop's externals. Real ones would give `call.key` to the bank or the courier as an idempotency key."""

from retex import Call, Refused, Transition, Value


class Charge(Transition):
    def __init__(self) -> None:
        self._payments: set[str] = set()

    def apply(self, call: Call) -> None:
        self._payments.add(call.key)
        print(f"  bank: charged order {call.inputs[0]}")

    def undo(self, call: Call) -> None:
        if call.key in self._payments:
            self._payments.remove(call.key)
            print(f"  bank: refunded order {call.inputs[0]}")


class Book(Transition):
    def __init__(self) -> None:
        self.full_couriers: set[Value] = set()
        self._bookings: set[str] = set()

    def apply(self, call: Call) -> None:
        order, courier = call.inputs
        if courier in self.full_couriers:
            print(f"  {courier}: no room for order {order}")
            raise Refused
        self._bookings.add(call.key)
        print(f"  {courier}: booked order {order}")

    def undo(self, call: Call) -> None:
        order, courier = call.inputs
        if call.key in self._bookings:
            self._bookings.remove(call.key)
            print(f"  {courier}: cancelled order {order}")
