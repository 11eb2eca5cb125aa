"""`xl-pricer install`."""

import sys
from pathlib import Path

import click

from workbooks.addin import checks
from workbooks.addin.installation import install, require_installable
from workbooks.addin.policies import check_policies
from workbooks.addin.settings import OFF_WINDOWS, Places, xlwings_dlls
from workbooks.builder import template_bytes
from workbooks.commands.doctor import report
from workbooks.commands.warm_up import compile_kernels


@click.command("install")
@click.option("--force", is_flag=True, help="Replace another file that has the add-in's name.")
def command(force: bool) -> int:
    """Set the add-in up in Excel for Windows, for this user and this Python.

    Run it again after an upgrade, or after moving Python. Close Excel first.
    """
    if sys.platform != "win32":
        raise click.ClickException(f"Nothing was installed. {OFF_WINDOWS}")
    places, interpreter, dlls = Places.of_user(), Path(sys.executable), xlwings_dlls()
    require_installable(places, interpreter, force=force)
    compile_kernels()
    click.echo("Building the add-in and the workbook...", err=True)
    install(places, interpreter, dlls, template_bytes(places.addin), force=force)
    status = report(
        [checks.check_cache(), *checks.check_installation(places), *check_policies(places)]
    )
    if status == 0:
        click.echo("Installed. Start Excel, and press Self-test on the xl_pricer tab.")
    return status
