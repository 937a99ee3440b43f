"""Importing tables, and downloading ones that import again."""

from playwright.sync_api import expect

expect.set_options(timeout=30_000)


def paste(user, text):
    user.page.fill("#import-text", text)
    user.click("Read pasted text")


def download(user, menu, item, folder):
    user.page.locator("summary", has_text=menu).click()
    with user.page.expect_download() as started:
        user.page.get_by_role("button", name=item).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_paste_a_calendar_mend_it_answer_a_question_and_apply(user):
    page, preview = user.open().click("Import").page, user.page.locator("#import-preview")
    text = "Date;Vaccine;Name\n03/04/2012;bOPV;\n03/04/2015;xyz;<b>bold</b>"
    paste(user, text)
    page.get_by_role("button", name="is 03 April 2012").click()
    expect(preview).to_contain_text("Row 3, column 'Vaccine'")
    assert page.input_value("#import-text") == text

    paste(user, text.replace("xyz", "nOPV2"))
    page.get_by_role("button", name="is 03 April 2012").click()
    expect(preview.locator("tbody tr").last).to_contain_text("2015-04-03nOPV2<b>bold</b>")
    page.locator("#import-past-rounds").get_by_label("Leave them out").check()
    page.get_by_label("Replace those years only").first.check()
    expect(page.locator("#import-planned-rounds")).to_contain_text("keeps 98 of its 105 rounds and gains 1")
    assert user.serious_accessibility_findings() == []
    user.click("Apply")
    assert user.text("#calendar-title").startswith("Scenario A: 99 planned rounds")
    expect(page.locator(".ag-row[row-index='7'] [col-id=name]")).to_have_text("<b>bold</b>")
    assert "Edited inputs" not in user.text(".notes")


def test_a_downloaded_calendar_imports_again_unchanged(user, tmp_path):
    user.open().set("rounds_per_year", 3).set("campaign_coverage", 91.25).click("Calendar")
    headline, before = user.text(".headline"), download(user, "Download", "as CSV", tmp_path).read_bytes()
    workbook = download(user, "Download", "as Excel", tmp_path)
    user.click("Reset").click("Import").page.set_input_files("#import-file", workbook)
    expect(user.page.locator("#import-preview")).to_contain_text("45 rows")
    user.click("Apply")
    assert download(user, "Download", "as CSV", tmp_path).read_bytes() == before
    assert user.text(".headline") == headline


def test_import_coverage_from_its_template_and_then_cases(user, tmp_path):
    page = user.open().click("Import").page
    page.get_by_label("Routine coverage", exact=True).and_(page.locator("[name=kind]")).check()
    page.set_input_files("#import-file", download(user, "Template", "Template as CSV", tmp_path))
    expect(page.locator("#import-destinations")).to_contain_text("Left out: IPV1")
    user.click("Apply")
    assert "Routine coverage by year" in user.text(".levers > .changes")

    user.click("Import").page.get_by_label("Case counts").check()
    expect(page.locator("#import-destinations")).to_be_hidden()
    paste(user, "country\tyear\tWPV1\nChad\t2013\t9\nNigeria\t2013\t4321")
    expect(page.locator("#import-cases")).to_contain_text("4,321 cases in 2013")
    user.click("Apply")
    assert 4321 in user.line("cases", "Reported")
    user.click("Undo").click("Charts")
    assert 4321 not in user.line("cases", "Reported")
