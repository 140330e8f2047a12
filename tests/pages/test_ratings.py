from support.grades import rated_study, worked_book
from support.loans import borrowers, study_for
from support.pages import checked, open_page, study_of, text_of

BOOK = worked_book()


def page(frame=BOOK, tab=None, **options):
    return open_page("ratings", frame, rated_study(frame, **options), tab and ("ratings", tab))


def test_the_page_names_the_under_priced_grade_and_says_how_borrowers_moved():
    text = text_of(page(grade_pds={"1": 0.002, "2": 0.006, "3": 0.015, "4": 0.01, "5": 0.12}))
    assert text.startswith("Grade 4 of ours is under-priced: its PD is 1.0%, and 6.3% defaulted.")
    assert "2.8% defaulted within a year and 6.9% left" in text
    assert "9.2% were upgraded and 10% downgraded, and 0.22% moved by more than two grades" in text


def test_the_auc_at_development_is_typed_beside_its_test():
    app = checked(page(tab="Stability").number_input(key="ratings.development_auc.ours").set_value(0.84).run())
    assert study_of(app).ratings.development_auc == {"ours": 0.84}
    assert "0.791, against 0.840 at development. Chance could explain that fall (p = 0.068)" in text_of(app)


def test_without_an_outcome_there_is_still_migration():
    text = text_of(page(BOOK.drop(columns="default")))
    assert "No outcome within a year is known" in text
    assert "9.7% have no grade a year later" in text


def test_a_score_gets_equal_grades_and_a_year_can_be_chosen():
    frame = borrowers()
    app = checked(open_page("ratings", frame, study_for(frame)).selectbox(key="ratings year").select("2008").run())
    assert 'The model "a" has no one-year PD of its own to test' in text_of(app)
    assert "no rows a year after 2008" in text_of(app)


def test_a_numbered_rating_without_pds_is_offered_either_way_round():
    app = open_page("data", BOOK, {"columns": rated_study(BOOK)["columns"]})
    assert "a rating of 5 grades, from 1 to 5. Which end is the safe one?" in text_of(app)
    app = checked(next(button for button in app.button if button.label.endswith("1 is the safest")).click().run())
    assert [(spec.column, spec.scale, spec.higher_is) for spec in study_of(app).models] == [
        ("grade", "rating", "riskier")
    ]
    assert "looks like a rating" not in text_of(app)


def test_the_watchlist_keeps_the_users_grades_and_a_firm_has_its_pd_curve():
    app = open_page("firms", BOOK, rated_study(BOOK), ("firms", "One firm"))
    assert "111 are in grade 5 of ours, and none is worse" in text_of(app)
    assert "Its grade is 5 under ours" in text_of(app)
    assert "each year repeats the one before from year 2 for ours" in text_of(app)


def test_added_as_a_column_a_pd_in_per_cent_is_no_score_and_grades_sort_as_numbers():
    frame = BOOK.assign(grade=BOOK["grade"] * 3, **{"PD (%)": 1.5})
    app = open_page("models", frame, {"columns": rated_study(BOOK)["columns"]})

    def box(label):
        return next(box for box in app.selectbox if box.label == label)

    def choose(column):
        app.session_state["add column"] = True
        checked(app.run())
        app.session_state["add column"] = True
        checked(box("Column").select(column).run())

    choose("PD (%)")
    assert box("It holds").value == "percent"
    choose("grade")
    assert box("The safest grade is").options == ["3", "15"]
