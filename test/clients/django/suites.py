import io
import os

import django
from django.conf import settings
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from django.db.models import Count, Exists, F, OuterRef
from django.db.models.functions import TruncYear
from steps import run_steps, run_suite

settings.configure(
    DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "NAME": os.environ["PGDATABASE"]}},
    INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth", "django.contrib.sessions"],
    TIME_ZONE="Europe/Oslo",
)
django.setup()

from django.contrib.auth.models import Group, Permission, User


def command(*args, **options):
    output = io.StringIO()
    call_command(*args, stdout=output, **options)
    return output.getvalue().splitlines()


def inspectdb():
    return command("inspectdb", include_views=True)


def migrate():
    return command("migrate") + command("inspectdb", "auth_user", "auth_user_groups")


def relations():
    users = User.objects.bulk_create([User(username=name, date_joined="2024-01-01T00:30+01:00") for name in "abc"])
    staff, created = Group.objects.get_or_create(name="staff")
    staff.user_set.add(*users[:2])
    staff.permissions.set(Permission.objects.filter(codename__istartswith="VIEW_"))
    in_group = Exists(Group.objects.filter(user=OuterRef("pk")))
    counted = User.objects.annotate(rights=Count("groups__permissions"), member=in_group, year=TruncYear("date_joined"))
    return [created, list(counted.order_by("username").values_list("id", "rights", "member", "year"))]


def nested_atomic():
    with transaction.atomic():
        User.objects.select_for_update().filter(username="a").update(email=F("username"))
        try:
            with transaction.atomic():
                User.objects.create(username="b")
        except IntegrityError as error:
            message = str(error)
    return [message, [user.email for user in User.objects.order_by("id").iterator(chunk_size=2)]]


def deferred_foreign_key():
    with transaction.atomic():
        User.groups.through.objects.create(user_id=3, group_id=50)
        Group.objects.create(id=50, name="late")
    return User.objects.filter(username="c").delete()


def flush_and_reverse():
    command("flush", interactive=False)
    return [User.objects.create(username="first").id, *command("migrate", "auth", "zero")]


run_suite(catalog=lambda: run_steps(inspectdb),
          features=lambda: run_steps(migrate, relations, nested_atomic, deferred_foreign_key, flush_and_reverse))
