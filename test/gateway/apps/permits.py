"""A small Django site, with Django's own sessions, CSRF check and RemoteUserMiddleware. Its argument is a port."""
import sys
from urllib.parse import urlencode

import django
from django.conf import settings

settings.configure(
    SECRET_KEY="for tests only",
    ALLOWED_HOSTS=["localhost"],
    ROOT_URLCONF=__name__,
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions"],
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3"}},
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates"}],
    AUTHENTICATION_BACKENDS=["django.contrib.auth.backends.RemoteUserBackend"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.common.CommonMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        f"{__name__}.UaePassMiddleware",
    ],
)
django.setup()

from django.contrib.auth.middleware import RemoteUserMiddleware
from django.core.management import call_command
from django.http import HttpResponse, HttpResponseRedirect
from django.template import engines
from django.urls import path


class UaePassMiddleware(RemoteUserMiddleware):
    header = "HTTP_UAEPASS_UUID"


PAGE = engines["django"].from_string(
    """<!doctype html><meta charset="utf-8"><title>Permits</title>
<h1>{{ request.user.username|default:"nobody" }}</h1>
<output>{{ request.GET.saved }}</output>
<form method="post" action="/permits/" enctype="multipart/form-data">{% csrf_token %}
  <input name="title"><input type="file" name="plan"><button id="save">Save</button>
</form>
<form method="post" action="/auth/logout"><button id="out">Sign out</button></form>"""
)


def page(request):
    if request.method != "POST":
        return HttpResponse(PAGE.render({"request": request}, request))
    query = urlencode({"saved": f"{request.POST['title']}, {request.FILES['plan'].size} bytes"})
    return HttpResponseRedirect(request.build_absolute_uri(f"/permits/?{query}"))


urlpatterns = [path("", page), path("permits/", page), path("public/", page)]

call_command("migrate", verbosity=0)
call_command("runserver", f"127.0.0.1:{sys.argv[1]}", use_reloader=False)
