"""Externals, performed by workers that answer, refuse, fail, hang and go away."""

from daemons import DaemonTest, in_background, lines
from outside import TIMEOUT, Outside
from retex import Fact, InvalidRequest, allow, load_text, push, revoke, withdraw
from rules import SHOP, SHOP_EXTERNALS


class ServedTest(DaemonTest):
    def start_shop(self, *flags: str) -> None:
        self.start(SHOP, "--data=data", *flags)
        self.outside = Outside()
        self.worker = self.serve(self.outside, *SHOP_EXTERNALS)

    def await_begun(self, task: str, times: int = 1) -> None:
        self.await_true(lambda: len(self.outside.begun(task)) >= times)

    def unfinished_undos(self) -> list[str]:
        return sorted(f"{undo.call.name}({undo.call.inputs[0].integer})"
                      for undo in self.client.status().unfinished_undos)


class CallsTest(ServedTest):
    def test_calls_are_made_in_order_and_undone_newest_first_with_their_keys(self) -> None:
        self.start_shop()
        commit = self.client.push("order(1).")
        self.assertIn(Fact("sold", 1), commit.added)
        self.assertEqual([event.key for event in commit.calls],
                         self.outside.keys("apply charge(1)") + self.outside.keys("apply book(1)"))
        self.client.withdraw("order(1).")
        self.assertEqual(self.outside.done, ["apply charge(1)", "apply book(1)", "undo book(1)", "undo charge(1)"])
        self.client.push("order(1).")
        first, second = self.outside.keys("apply charge(1)")
        self.assertNotEqual(first, second)
        self.assertEqual(self.outside.keys("undo charge(1)"), [first])

    def test_instances_wait_for_a_worker_and_status_says_so(self) -> None:
        self.start(SHOP)
        self.assertEqual(lines(self.client.push("order(1).", "order(2).").added), ["order(1).", "order(2)."])
        status = self.client.status()
        self.assertEqual((status.waiting_instances, status.obstacles[0].instances), (2, 2))
        self.assertRegex(status.obstacles[0].reason, "worker.*charge|charge.*worker")
        self.serve(Outside(), "charge", "book")
        self.await_answers("sold(?id)", "sold(1).", "sold(2).")
        status = self.client.status()
        self.assertEqual((status.waiting_instances, status.holding_instances, len(status.obstacles)), (0, 2, 0))
        self.assertCountEqual([each.name for each in status.externals if each.workers == 1], ["charge", "book"])

    def test_each_worker_gets_only_its_externals(self) -> None:
        self.start(SHOP)
        bank, courier = Outside(), Outside()
        self.serve(bank, "charge")
        self.serve(courier, "book")
        self.client.push("order(1).")
        self.assertEqual((bank.done, courier.done), (["apply charge(1)"], ["apply book(1)"]))

    def test_outputs_are_bound_and_given_to_the_undo_of_another_worker(self) -> None:
        self.start_shop()
        self.outside.outputs["seat(1)"] = "12A", 99.5
        self.assertIn(Fact("ticket", 1, "12A", 99.5), self.client.push("trip(1).").added)
        self.worker.close()
        self.daemon.crash_and_restart()
        self.serve(self.outside, "seat")
        self.client.withdraw("trip(1).")
        self.assertEqual([call.outputs for call in self.outside.begun("undo seat(1)")], [("12A", 99.5)])

    def test_a_call_with_wrong_outputs_does_not_stand(self) -> None:
        self.start_shop()
        self.outside.outputs["seat(1)"] = "12A"
        [commit] = self.client.commit_all([[push("trip(1).")]])
        self.assertEqual([fact for fact in commit.added if fact.relation == "ticket"], [])
        self.await_begun("undo seat(1)")
        self.assertEqual(self.outside.keys("undo seat(1)")[0], self.outside.keys("apply seat(1)")[0])

    def test_a_refused_call_is_not_undone_and_not_made_again_before_an_allow(self) -> None:
        self.start_shop()
        self.outside.refused.add("book(1)")
        commit = self.client.push("order(1).")
        self.assertEqual([event.kind for event in commit.calls], ["applied", "refused", "undone"])
        self.outside.refused.clear()
        self.client.push("order(2).")
        self.assertEqual(self.outside.standing(), ["book(2)", "charge(2)"])
        self.worker.allow(Fact("book", 1)).result(TIMEOUT)
        self.assertEqual(self.answers("sold(?id)"), ["sold(1).", "sold(2)."])

    def test_a_revoked_call_rolls_its_instance_back_and_is_not_undone(self) -> None:
        self.start_shop()
        self.client.push("order(1).", "order(2).", "order(3).")
        self.worker.revoke(self.outside.begun("apply book(1)")[0]).result(TIMEOUT)
        self.worker.revoke(Fact("book", 2)).result(TIMEOUT)
        self.client.commit(revoke("book(3)."))
        self.assertEqual(self.answers("sold(?id)"), [])
        self.assertEqual(self.outside.done[6:], ["undo charge(1)", "undo charge(2)", "undo charge(3)"])
        self.assertIn(Fact("sold", 3), self.client.commit(allow("book(3).")).added)

    def test_revoking_an_old_key_spares_the_new_call(self) -> None:
        self.start_shop()
        self.client.push("order(1).")
        self.client.withdraw("order(1).")
        self.client.push("order(1).")
        self.worker.revoke(self.outside.begun("apply book(1)")[0]).result(TIMEOUT)
        self.assertEqual(self.answers("sold(?id)"), ["sold(1)."])

    def test_a_notice_waits_for_the_daemon_to_come_back(self) -> None:
        self.start_shop()
        self.client.push("order(1).")
        self.daemon.kill()
        noted = self.worker.revoke(Fact("book", 1))
        self.daemon.start()
        noted.result(TIMEOUT)
        self.assertEqual(self.answers("sold(?id)"), [])

    def test_a_notice_that_can_never_be_committed_fails(self) -> None:
        self.start_shop()
        self.assertRaises(InvalidRequest, self.worker.revoke(Fact("bok", 1)).result, TIMEOUT)
        self.worker.allow(Fact("book", 1)).result(TIMEOUT)

    def test_status_and_health_answer_during_a_slow_call(self) -> None:
        self.start_shop()
        self.outside.hold("apply book(1)")
        commit = in_background(lambda: self.client.push("order(1)."))
        self.await_begun("apply book(1)")
        self.assertIn("book(1)", self.client.status().waiting_for)
        self.assertTrue(self.daemon.is_healthy())
        self.assertFalse(commit.done())
        self.outside.release_all()
        self.assertIn(Fact("sold", 1), commit.result(TIMEOUT).added)


class UnknownOutcomeTest(ServedTest):
    def check_undone_and_made_again(self) -> None:
        self.await_answers("sold(?id)", "sold(1).")
        self.await_equal(self.outside.standing, ["book(1)", "charge(1)"])
        *earlier, last = self.outside.keys("apply book(1)")
        self.assertTrue(earlier)
        self.assertNotIn(last, earlier)
        self.assertLessEqual(set(earlier), set(self.outside.keys("undo book(1)")))

    def test_an_error(self) -> None:
        self.start_shop()
        self.outside.failing.add("apply book(1)")
        self.assertEqual(self.client.push("order(1).").added, [Fact("order", 1)])
        self.await_true(lambda: any("the bank is down" in each.reason for each in self.client.status().obstacles))
        self.outside.failing.clear()
        self.check_undone_and_made_again()

    def test_a_time_out(self) -> None:
        self.start_shop("--call-timeout=500ms")
        self.outside.hold("apply book(1)")
        self.assertEqual(self.client.push("order(1).").added, [Fact("order", 1)])
        self.await_begun("apply book(1)")
        self.outside.release_all()
        self.check_undone_and_made_again()

    def test_a_lost_worker(self) -> None:
        self.start_shop()
        self.outside.hold("apply book(1)")
        commit = in_background(lambda: self.client.push("order(1)."))
        self.await_begun("apply book(1)")
        self.worker.close(wait=False)
        self.assertEqual(commit.result(TIMEOUT).added, [Fact("order", 1)])
        self.outside.release_all()
        self.await_equal(self.outside.standing, ["book(1)", "charge(1)"])
        self.serve(self.outside, *SHOP_EXTERNALS)
        self.check_undone_and_made_again()


class UndoQueueTest(ServedTest):
    def start_shop_with_thanks(self) -> None:
        self.start_shop()
        self.serve(self.outside, "thank")
        self.client.commit(load_text("thanks.rules", """
            @external thank(id: int) .
            @relation thanked(id: int) .
            [thank: sold(?id) & thank(?id) -> thanked(?id)]"""))

    def test_a_failing_undo_is_listed_retried_and_survives_a_crash(self) -> None:
        self.start_shop()
        self.client.push("order(1).")
        self.outside.failing.add("undo charge(1)")
        self.assertIn(Fact("sold", 1), self.client.withdraw("order(1).").removed)
        self.await_true(lambda: self.client.status().unfinished_undos[0].attempts >= 3)
        self.assertIn("the bank is down", self.client.status().unfinished_undos[0].reason)
        self.daemon.crash_and_restart()
        self.assertEqual(self.unfinished_undos(), ["charge(1)"])
        self.outside.failing.clear()
        self.await_equal(self.unfinished_undos, [])
        self.assertEqual(self.outside.standing(), [])
        self.assertEqual(set(self.outside.keys("undo charge(1)")), set(self.outside.keys("apply charge(1)")))

    def test_it_holds_up_older_undos_of_its_instance_and_the_same_call_but_nothing_else(self) -> None:
        self.start_shop()
        self.client.push("order(1).", "order(2).")
        self.outside.failing.add("undo book(2)")
        self.client.commit(withdraw("order(1)."), withdraw("order(2)."), push("order(3)."))
        self.client.push("order(2).")
        self.await_begun("undo book(2)", times=3)
        self.assertEqual(self.unfinished_undos(), ["book(2)", "charge(2)"])
        self.assertEqual(self.outside.standing(), ["book(2)", "book(3)", "charge(2)", "charge(3)"])
        self.assertEqual(self.answers("sold(?id)"), ["sold(3)."])
        before = len(self.outside.done)
        self.outside.failing.clear()
        self.await_answers("sold(?id)", "sold(2).", "sold(3).")
        self.assertEqual(self.outside.done[before:],
                         ["undo book(2)", "undo charge(2)", "apply charge(2)", "apply book(2)"])

    def test_it_holds_up_the_undos_of_the_instance_that_it_built_on(self) -> None:
        self.start_shop_with_thanks()
        self.client.push("order(1).", "order(2).")
        self.outside.failing.add("undo thank(1)")
        self.client.withdraw("order(1).", "order(2).")
        self.daemon.crash_and_restart()
        self.await_begun("undo thank(1)", times=len(self.outside.begun("undo thank(1)")) + 3)
        self.assertEqual(self.outside.standing(), ["book(1)", "charge(1)", "thank(1)"])
        self.outside.failing.clear()
        self.await_equal(self.outside.standing, [])
        self.assertEqual(self.outside.done[-3:], ["undo thank(1)", "undo book(1)", "undo charge(1)"])

    def test_the_undo_of_a_failed_call_holds_up_those_of_the_instance_that_it_built_on(self) -> None:
        self.start_shop_with_thanks()
        self.outside.failing |= {"apply thank(1)", "undo thank(1)"}
        self.client.push("order(1).")
        self.client.withdraw("order(1).")
        self.assertEqual(self.outside.standing(), ["book(1)", "charge(1)", "thank(1)"])
        self.outside.failing.clear()
        self.await_equal(lambda: self.outside.done[3:], ["undo thank(1)", "undo book(1)", "undo charge(1)"])

    def test_a_commit_that_undoes_one_instance_and_starts_two_ends_without_a_worker(self) -> None:
        self.start_shop()
        self.client.push("order(1).")
        self.worker.close()
        changes = withdraw("order(1)."), push("order(2)."), push("order(3).")
        in_background(lambda: self.client.commit(*changes)).result(TIMEOUT)
        self.serve(self.outside, *SHOP_EXTERNALS)
        self.await_equal(self.outside.standing, ["book(2)", "book(3)", "charge(2)", "charge(3)"])

    def test_undos_wait_for_a_worker(self) -> None:
        self.start_shop()
        self.client.push("order(1).")
        self.worker.close()
        self.client.withdraw("order(1).")
        self.assertEqual(self.unfinished_undos(), ["book(1)", "charge(1)"])
        self.serve(self.outside, *SHOP_EXTERNALS)
        self.await_equal(lambda: self.outside.done[2:], ["undo book(1)", "undo charge(1)"])


class AsyncTest(ServedTest):
    def pause_parcel(self, *flags: str) -> None:
        self.start_shop(*flags)
        self.outside.hold("apply ship(1)")
        commit = self.client.push("parcel(1).")
        self.assertEqual([event.kind for event in commit.calls], ["applied", "started"])
        self.assertEqual(lines(commit.added), ["packed(1).", "parcel(1)."])
        self.await_begun("apply ship(1)")

    def test_the_instance_pauses_while_others_commit_and_the_answer_is_a_commit(self) -> None:
        self.pause_parcel()
        last = self.client.push("order(1).").number
        status = self.client.status()
        self.assertEqual((status.paused_instances, status.holding_instances), (1, 1))
        self.assertEqual([each.open_calls for each in status.externals if each.name == "ship"], [1])
        self.outside.release_all()
        self.await_equal(lambda: self.client.query_with_commit("shipped(?id)"), ([Fact("shipped", 1)], last + 1))

    def test_a_rollback_while_paused_undoes_the_call_after_its_answer(self) -> None:
        self.pause_parcel()
        self.assertEqual(lines(self.client.withdraw("parcel(1).").removed), ["packed(1).", "parcel(1)."])
        self.assertEqual(self.outside.done, ["apply wrap(1)"])
        self.outside.release_all()
        self.await_equal(lambda: self.outside.done, ["apply wrap(1)", "apply ship(1)", "undo ship(1)", "undo wrap(1)"])
        self.assertEqual(self.answers("shipped(?id)"), [])

    def test_a_refusal_rolls_the_paused_instance_back(self) -> None:
        self.pause_parcel()
        self.outside.refused.add("ship(1)")
        self.outside.release_all()
        self.await_answers("packed(?id)")
        self.await_equal(lambda: self.outside.done, ["apply wrap(1)", "undo wrap(1)"])

    def test_a_time_out_undoes_the_call_and_makes_it_again(self) -> None:
        self.pause_parcel("--async-timeout=500ms")
        self.await_true(lambda: "ship(1)" in self.unfinished_undos())
        self.outside.release_all()
        self.await_answers("shipped(?id)", "shipped(1).")
        self.await_equal(self.outside.standing, ["ship(1)", "wrap(1)"])
        self.assertEqual(self.outside.keys("undo ship(1)")[0], self.outside.keys("apply ship(1)")[0])

    def test_another_worker_gets_the_call_with_the_same_key(self) -> None:
        self.pause_parcel()
        self.worker.close(wait=False)
        second = Outside()
        self.serve(second, *SHOP_EXTERNALS)
        self.await_answers("shipped(?id)", "shipped(1).")
        self.assertEqual(second.done, ["apply ship(1)"])
        self.assertEqual(second.keys("apply ship(1)"), self.outside.keys("apply ship(1)"))

    def test_hundreds_of_calls_are_open_at_once(self) -> None:
        self.start_shop()
        tasks = [f"apply ship({number})" for number in range(300)]
        for task in tasks:
            self.outside.hold(task)
        self.client.push(*(Fact("parcel", number) for number in range(300)))
        self.await_true(lambda: all(map(self.outside.begun, tasks)))
        self.outside.release_all()
        self.await_equal(lambda: len(self.client.query("shipped(?id)")), 300)
