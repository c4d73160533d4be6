import numpy as np
from lab_browser import choose_files, forgive, line_box, type_cut, upload, wait_for_plots
from playwright.sync_api import expect

import warmuplab as wl


def test_the_example_opens_in_one_click(page, server):
    page.goto(server.url)
    page.get_by_role("button", name="Open the example").click()
    expect(page.locator("#recommended")).to_contain_text("days")


def test_pasted_cells_open(page, server, ward_csv):
    page.goto(server.url)
    page.fill("#pasted", ward_csv.read_text(encoding="utf-8").replace(",", "\t"))
    page.click("#use-pasted")
    expect(page.locator("#shape")).to_contain_text("5 replications × 400")


def test_dropped_files_are_replications(page, server, ward):
    page.goto(server.url)
    texts = ["\n".join(map(str, run)) for run in ward]
    files = page.evaluate_handle(
        """(texts) => {
            const transfer = new DataTransfer();
            texts.forEach((text, i) => transfer.items.add(new File([text], `seed${i}.txt`)));
            return transfer;
        }""",
        texts,
    )
    page.dispatch_event(".drop-zone", "drop", {"dataTransfer": files})
    expect(page.locator("#shape")).to_contain_text("5 replications × 400")
    expect(page.locator("h1")).to_have_text("seed0.txt and 4 more")


def test_bad_input_is_named_and_changes_nothing(page, server, ward_csv, tmp_path):
    upload(page, server.url, ward_csv)
    type_cut(page, 64)
    bad = tmp_path / "minutes.csv"
    bad.write_text("nothing,but\nwords,here\n", encoding="utf-8")
    choose_files(page, bad)
    expect(page.locator("#message")).to_contain_text("minutes.csv")
    forgive(page, "400")
    page.reload()
    expect(page.locator("h1")).to_have_text("ward.csv")
    expect(line_box(page)).to_have_value("64")


def test_recent_work_can_be_renamed_and_deleted(page, server, ward_csv):
    analysis_id = upload(page, server.url, ward_csv)
    page.goto(server.url)
    first = page.locator(".recent li").first
    first.get_by_role("button", name="Rename").click()
    page.get_by_label("New name").fill("<i>Ward</i> 病棟")
    page.get_by_role("button", name="Save").click()
    expect(first.get_by_role("link")).to_have_text("<i>Ward</i> 病棟")
    first.get_by_role("button", name="Delete").click()
    first.get_by_role("button", name="Yes, delete").click()
    expect(page.locator("main")).not_to_contain_text("病棟")
    page.goto(f"{server.url}explore/{analysis_id}")
    expect(page.locator("main")).to_contain_text("This analysis is not here")


def test_a_file_on_the_command_line_opens_under_a_prefix(start_server, page, ward_csv):
    server = start_server(ward_csv, "--url-prefix", "/tools/warmup", shared=True)
    page.goto(server.owner_url)
    wait_for_plots(page)
    assert "/tools/warmup/explore/" in page.url
    assert "owner" not in page.url
    with page.expect_response("**/tools/warmup/api/choices/*") as saved:
        type_cut(page, 50)
    assert saved.value.ok
    expect(page.locator("#mean")).to_have_text("48.8 ± 2.9")


def test_the_plan_follows_the_outputs_that_count(page, server, ward, tmp_path):
    rising = np.arange(400) + np.random.default_rng(1).normal(0, 5, ward.shape)
    rows = [f"{r},{i + 1},{ward[r, i]},{rising[r, i]}" for r in range(5) for i in range(400)]
    path = tmp_path / "two.csv"
    path.write_text("\n".join(["replication,day,beds,backlog", *rows]), encoding="utf-8")
    upload(page, server.url, path)
    expect(page.locator("#reason")).to_contain_text("“backlog” has no warm-up yet")
    type_cut(page, 50)
    page.get_by_role("link", name="Plan", exact=True).click()
    expect(page.locator("#plan-overview tr", has_text="Governs")).to_contain_text("backlog")
    expect(page.locator("#plan-result")).to_contain_text("nothing can be planned")

    page.locator("#plan-counted").get_by_label("backlog").uncheck()
    expect(page.locator("#planned-warmup")).to_have_text("50 days")
    expect(page.locator("#planned-run")).to_have_text("500 days")
    page.fill("#plan-precision", "1")
    expected = wl.plan(ward, 50, precision=0.01).replications
    expect(page.locator("#planned-replications")).to_have_text(str(expected))
    page.fill("#plan-precision", "-3")
    expect(page.locator("#plan-result")).to_contain_text("The precision must be")
