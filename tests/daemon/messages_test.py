"""The user's own protobuf messages as facts."""

import subprocess
from typing import Any

from daemons import DaemonTest, lines
from google.protobuf import descriptor_pb2, message_factory, timestamp_pb2
from retex import CommitRefused, Compound, Fact, InvalidRequest, Literal, load, load_text, push

PROTO = """
syntax = "proto3";
package shop;
import "google/protobuf/timestamp.proto";
enum Speed { SLOW = 0; FAST = 1; }
message Address { string city = 1; int32 floor = 2; }
message Order {
  int64 id = 1;
  Speed speed = 2;
  Address to = 3;
  google.protobuf.Timestamp placed = 4;
  repeated string items = 5;
}
"""
RULES = """
@relation urgent(id: int, city: string, item: string) .
[urgent: order(?id, "FAST", address(?city, ?floor), ?placed, ?items), order.items(?items, ?index, ?item)
      -> urgent(?id, ?city, ?item)]
"""


class MessagesTest(DaemonTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("shop.proto", PROTO)
        subprocess.run(["protoc", "--include_imports", "--descriptor_set_out=shop.desc", "shop.proto"],
                       cwd=self.folder, check=True)
        self.descriptors = self.folder / "shop.desc"
        files = descriptor_pb2.FileDescriptorSet.FromString(self.descriptors.read_bytes()).file
        self.order_type = message_factory.GetMessages(files)["shop.Order"]

    def order(self, number: int, speed: str = "FAST") -> Any:
        return self.order_type(id=number, speed=speed, to={"city": "Oslo", "floor": 3}, placed={"seconds": 86_400},
                               items=["tea", "jam"])

    def test_fields_are_columns(self) -> None:
        self.start(RULES, "shop.desc")
        self.client.push(self.order(1), self.order(2, "SLOW"))
        self.assertEqual(self.answers("urgent(?id, ?city, ?item)"),
                         ['urgent(1, "Oslo", "jam").', 'urgent(1, "Oslo", "tea").'])
        [order] = self.client.query("order(2, ?speed, ?to, ?placed, ?items)")
        placed = Literal("1970-01-02T00:00:00Z", datatype="http://www.w3.org/2001/XMLSchema#dateTime")
        self.assertEqual(order.arguments[:4], (2, "SLOW", Compound("address", ("Oslo", 3)), placed))

    def test_a_sent_descriptor_set_survives_a_restart_and_a_withdrawal_takes_only_its_own_items(self) -> None:
        self.start("", "--data=data")
        first = self.client.commit(load(self.descriptors), load_text("shop.rules", RULES), push(self.order(1)))
        self.client.push(self.order(2))
        self.daemon.crash_and_restart()
        self.assertEqual(lines(self.client.withdraw(self.order(1)).removed), lines(first.added))
        self.assertEqual(self.client.query('urgent(?id, ?city, "tea")'), [Fact("urgent", 2, "Oslo", "tea")])

    def test_an_unknown_type_and_a_bad_set_are_refused(self) -> None:
        self.start(RULES, "shop.desc")
        with self.assertRaisesRegex((CommitRefused, InvalidRequest), "google.protobuf.Timestamp"):
            self.client.push(self.order(1), timestamp_pb2.Timestamp())
        with self.assertRaisesRegex((CommitRefused, InvalidRequest), "FileDescriptorSet"):
            self.client.commit(load_text("shop.desc", "nonsense"))
        self.assertIn(Fact("urgent", 1, "Oslo", "tea"), self.client.push(self.order(1)).added)
