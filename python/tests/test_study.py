import iabc
import pytest


def test_trials_have_every_kind_of_variable_by_name():
    variables = {
        "a": (0, 5),
        "kind": ["air", 'wa"ter'],
        "n": range(1, 4),
        "size": [1, 2.5],
        "order": {"permutation": 3},
        "fan": {"min": 0, "max": 1, "size": [2, 2], "when": "kind == 'air'"},
    }
    with iabc.Study(variables, constraints={"least": (2, None)}, evaluations=60) as study:
        for trial in study:
            assert type(trial["n"]) is int and trial["size"] in (1, 2.5) and sorted(trial["order"]) == [1, 2, 3]
            assert [len(row) for row in trial["fan"]] == [2, 2]
            trial.tell(trial["a"] + (trial["kind"] == "air"), {"least": trial["a"]})
    assert study.result.success and study.result.choices == {"kind": 'wa"ter'}
    assert study.result.fun == pytest.approx(2, abs=1e-3)
    assert {record["kind"] for record in study.result.history} == {"air", 'wa"ter'}


def test_a_study_that_is_left_goes_on_in_its_store_to_the_same_answer(tmp_path):
    told = []

    def run(most, **options):
        with iabc.Study({"a": (-5, 5), "b": (-5, 5)}, evaluations=30, **options) as study:
            while len(told) < most and (trial := study.ask()) is not None:
                told.append(trial.x)
                study.tell(trial, abs(trial["a"] - 1) + trial["b"] ** 4)
        return study.result

    assert run(11, store=tmp_path / "a.db").stopped == "interrupted"
    resumed = run(99, store=tmp_path / "a.db")
    assert len(told) == 30
    assert resumed.x.tolist() == run(99).x.tolist()


def test_trials_are_told_in_any_order_once_and_no_more_are_open_than_slots():
    with iabc.Study({"a": (0, 1), "b": (0, 1)}, parallel=2, evaluations=8) as study:
        first, second = study.ask(), study.ask()
        with pytest.raises(iabc.Error, match="2 untold"):
            study.ask()
        with pytest.raises(iabc.InputError, match="1 objective values, not 2"):
            second.tell([1, 2])
        second.fail("no licence")
        first.tell(7)
        with pytest.raises(iabc.InputError, match="told already"):
            first.tell(7)
    assert (study.result.fun, study.result.first_failure) == (7, "no licence")


def test_a_search_that_waits_for_untold_trials_says_so_although_progress_keeps_coming(monkeypatch):
    monkeypatch.setattr("iabc._study.QUIET_SECONDS", 1)
    with (
        iabc.Study({"a": (0, 1)}, parallel=16, evaluations=3, progress=True) as study,
        pytest.raises(iabc.Error, match="untold"),
    ):
        list(study)


def test_a_bad_variable_is_refused_at_once():
    with pytest.raises(iabc.InputError, match=r'^variable "a" has min 2 above max 1'):
        iabc.Study({"a": (2, 1)})
