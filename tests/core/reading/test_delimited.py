import pytest

from support.files import names, numbers, read, refusal

CLEAN = "firm,year,Total Assets\nSociété,2008,10.5\nSociété,2009,20.25\nB,2009,30\n"


def assert_as_clean(table):
    assert table.columns == ("firm", "year", "Total Assets")
    assert names(table, "firm") == ["Société", "Société", "B"]
    assert numbers(table, "total assets ") == [10.5, 20.25, 30]


SAVED_AS = {
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "mac": CLEAN.replace("\n", "\r").encode("mac-roman"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "sep line": "sep=;\r\n" + CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
    "bars": CLEAN.replace(",", "|"),
    "lined up with spaces": CLEAN.replace("Total Assets", '"Total Assets"').replace(",", "   "),
    "padded": CLEAN.replace(",", " , ").replace("\n", " \n"),
    "padded before quotes": CLEAN.replace("Total Assets", ' "Total Assets"').replace(",10.5", ', "10.5"'),
    "line break in a heading": CLEAN.replace("Total Assets", '"Total\nAssets "'),
    "empty rows and columns": "\n,,,,\n" + "".join(f",{line},\n\n" for line in CLEAN.splitlines()),
    "separator after each row but the header": CLEAN.replace("\n", ",\n").replace(",\n", "\n", 1),
    "separator after the header alone": CLEAN.replace("\n", ",\n", 1),
    "no last line end": CLEAN.rstrip(),
    "dos end of file": CLEAN + "\x1a",
    "units row": CLEAN.replace("\n", "\n,,USD m\n", 1),
    "repeated header": CLEAN.replace("B,", "firm,year,Total Assets\nB,"),
    "details above": "Exported:,2020-01-31\nUser:,risk\n\n" + CLEAN,
    "details as wide as the table": "Report:,Loans,Final\n\n" + CLEAN,
    "statistics": CLEAN + "Mean,,20.25\nMax,,30\n",
    "title with other separators": "Panel; final, v2 | draft\n" + CLEAN,
    "comments": "# made by a script, in 2020\n" + CLEAN + "Confidential\n",
    "totals with a year": CLEAN + "Total,6026,60.75\n",
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(content):
    assert_as_clean(read(content))


@pytest.mark.parametrize("padding", ["", ",,"])
def test_titles_totals_and_sources_are_skipped_and_listed(padding):
    table = read(f"Loan book{padding}\nIn millions{padding}\n{padding}\n{CLEAN}Total,,60.75\nSource: Orbis{padding}\n")
    assert_as_clean(table)
    assert {note.split()[1] for note in table.notes if "skipped" in note} == {"1", "2", "8", "9"}
    assert [table.line(row) for row in range(3)] == [5, 6, 7]


def test_rows_keep_their_numbers_past_lines_that_were_skipped():
    table = read("firm,x,y\nA,1,1\n\n \nSource: a\nB,2,2\n")
    assert (table.line(0), table.line(1)) == (2, 6)


def test_a_firm_called_total_is_kept():
    assert names(read(CLEAN + "Total,2008,5\nTotal,2009,6\n"), "firm")[-2:] == ["Total", "Total"]
    alone = read(CLEAN + "Total,2009,6\n")
    assert (alone.rows, [finding.check for finding in alone.findings([])]) == (4, ["totals_row"])


def test_a_firm_with_no_figures_is_still_a_row():
    assert read("firm,a,b\nA,n.a.,n.a.\nB,1,2\nB,,\n").rows == 3
    assert read("firm,default_date\nA,2009-01-31\nB,\n").rows == 2
    assert read("firm,default_date,type\nA,,\nB,2009-01-31,merger\nC,,\n").rows == 3


@pytest.mark.parametrize(("name", "encoding"), [("Łódź Spółka", "cp1250"), ("Сбербанк России", "cp1251")])
def test_an_unmarked_code_page_is_worked_out_and_disclosed(name, encoding):
    table = read(f"firm,x\n{name},1\n".encode(encoding))
    assert names(table, "firm") == [name]
    assert table.findings([])[0].check == "encoding"


def test_the_study_can_name_the_encoding():
    table = read("firm,x\n株式会社,1\n".encode("cp932"), encoding="shift_jis")
    assert (names(table, "firm"), table.findings([])) == (["株式会社"], ())


def test_repeated_and_missing_headings_can_all_be_chosen():
    table = read(",assets,Assets,assets (2)\n0,1,2,3\n1,4,5,6\n")
    assert table.columns == ("column 1", "assets", "Assets (2)", "assets (2) (2)")
    assert numbers(table, "assets (2)") == [2, 5]


def test_the_row_numbers_that_r_leaves_out_of_the_header_do_not_shift_the_columns():
    table = read('"firm" "x"\n"1" "A" 5\n"2" "B" 6\n"3" "C" 7\n')
    assert (table.columns, numbers(table, "x")) == (("column 1", "firm", "x"), [5, 6, 7])


def test_a_header_of_numeric_ids_is_a_header():
    assert read("Prices\ndate,10001,10002\n2009-01-30,5,6\n2009-02-27,7,8\n").columns == ("date", "10001", "10002")
    assert read("date,1,2\n2009-01-30,1,2\n").columns == ("date", "1", "2")


def test_a_first_row_full_of_years_is_not_part_of_the_header():
    assert read("firm,year,fy,founded,listed\nA,2009,2009,1990,1990\nB,2010,2010,1990,1991\n").rows == 2


def test_a_comma_in_the_title_does_not_choose_the_separator():
    assert read("Loan book, 2020\n\nfirm;date;assets\nA;28May2019;#N/A\n").columns == ("firm", "date", "assets")


def test_a_quoted_cell_may_hold_separators_quotes_and_line_breaks():
    table = read('firm,year,x\n"A, ""the"" first\nline",2009,1\nB 5" pipes,2009,2\n')
    assert names(table, "firm") == ['A, "the" first\nline', 'B 5" pipes']


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (" \n\n", "empty"),
        ("firm,year,assets\n", "no rows"),
        ("firm,year,assets", "no rows"),
        ('"firm,year,x"\n"A,2009,1"\n', "single cell"),
        ("A,2008,1.5\nA,2009,2.5\n", "no header"),
        (CLEAN + "C, Inc,2009,1\nD,2009,1\n", 'Row 5 of "panel.csv" has 4 cells where the header has 3'),
        (CLEAN + "C,2009\nD,2009,1\n", 'Row 5 of "panel.csv" has 2 cells'),
        ("firm,year,x\nA,2008,1,5\nA,2009,2,5\n", "has 4 cells"),
        (CLEAN + "C,20", "cut short"),
        (CLEAN + "Bank of Amer", "cut short"),
        (CLEAN + 'C,2009,"1,2', "quotation mark"),
        (CLEAN + 'C,2009,"1\nD,2009,2\nE,2009,3\n', "quotation mark"),
        (CLEAN + '"C,2009,1\nD",2009,2\nE,2009,3\n', "quotation mark"),
        (CLEAN.encode() + "Müller,2009,1\n".encode("cp1252"), "partly UTF-8"),
        (CLEAN.encode("utf-16")[:-1], "not UTF-16"),
        (CLEAN.encode() * 2_000 + bytes(50), "damaged"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "bytes",
)
def test_a_file_that_could_be_misread_is_refused_with_the_cause(content, cause):
    assert cause in str(refusal(read, content))


def test_a_missing_column_is_refused_with_the_nearest_name():
    assert 'Did you mean "Total Assets"?' in str(refusal(read(CLEAN).numbers, "total asets"))


def test_the_preview_shows_cells_as_written_under_their_row_numbers():
    assert read("firm;x\n007;1,50\n8;\n").preview(5).to_dict("index") == {
        2: {"firm": "007", "x": "1,50"},
        3: {"firm": "8", "x": ""},
    }


def test_skipped_rows_are_a_finding():
    (found,) = read(f"Loan book\n\n{CLEAN}Source: ledger\n").findings([])
    assert (found.check, found.rows, found.serious) == ("skipped_rows", 2, False)
    assert "Loan book" in found.message
    assert "Source: ledger" in found.message


@pytest.mark.parametrize("character", "\x01\x02\x08\x1a\x1b\x1f\x7f")
def test_a_control_character_is_removed_and_its_row_is_named(character):
    table = read(f"firm,x\nAcme,1\nAc{character}me,2\nBeta,3\n")
    (finding,) = table.findings([])
    assert (names(table, "firm"), "row 3" in finding.message) == (["Acme", "Acme", "Beta"], True)


def test_a_zero_byte_is_refused_by_its_row():
    assert "row 3" in refusal(read, "firm,x\nAcme,1\nAc\0me,2\n").message


@pytest.mark.parametrize(
    ("title", "size"),
    [
        *[(title, 1e3) for title in ("Amounts in thousands", "All figures in EUR '000", "Bilanz (TEUR)", "$000s")],
        *[(title, 1e3) for title in ("Accounts 2023 kEUR", "Angaben in Tsd. €", "(In thousands; except per share)")],
        *[(title, 1e6) for title in ("USD millions", "Loan book (£m)", "Millions of US$", "in Mio. EUR", "EUR mn")],
        ("Exposures in USD bn", 1e9),
        *[
            (title, None)
            for title in ("Firms with sales over 5 million euros", "Sales over EUR 50 million", "Top 1000")
        ],
        *[
            (title, None)
            for title in ("Amounts in EUR", "Assets in millions and sales in thousands", "EUR M&A targets")
        ],
        *[(title, None) for title in ("Loans over $1'000", "Amateur clubs", "Loans under 250k EUR")],
    ],
)
def test_a_title_can_state_the_unit_of_amounts(title, size):
    unit = read(f'"{title}"\n\nfirm,year,assets\nA,2008,1\nA,2009,2\n').stated_unit
    assert (unit and unit.size) == size


def test_a_terminals_colour_codes_are_removed_whole():
    assert names(read("firm,x\n\x1b[32mAcme\x1b[0m,1\nAcme,2\n"), "firm") == ["Acme", "Acme"]


def test_a_row_of_units_that_holds_only_dashes_is_skipped():
    assert names(read("firm,x,y\n,-,-\nA,1,2\nB,3,4\n"), "firm") == ["A", "B"]
