"""The self-contained HTML page of a report.

Read `html_page` first. It fills in the template `page.html`.
"""
