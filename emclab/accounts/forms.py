import io
import zoneinfo
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.utils.module_loading import import_string

from emclab.accounts.models import Laboratory, Role, Token, User

LOGO_BYTES = 5_000_000
LOGO_PIXELS = 25_000_000
LOGO_BOX = (600, 240)
IDENTITY = [
    "name",
    "address",
    "accreditation_body",
    "accreditation_number",
    "logo",
    "time_zone",
    "default_edition",
]


def _time_zones() -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(zoneinfo.available_timezones() - {"localtime", "Factory"})]


class NewLaboratoryForm(forms.ModelForm):
    logo = forms.ImageField(required=False, help_text="PNG or JPEG, for the head of each report.")
    time_zone = forms.ChoiceField(choices=_time_zones, initial="UTC")
    default_edition = forms.ChoiceField(
        label="Default CISPR edition",
        choices=lambda: [("", "Choose…"), *import_string(settings.EDITION_CHOICES)()],
        help_text="The one that your accreditation names. You check an unconfirmed one on the scope’s page.",
    )

    class Meta:
        model = Laboratory
        fields = IDENTITY
        widgets = {"address": forms.Textarea({"rows": 3})}

    def clean_logo(self) -> Any:
        """Redrawn as a small PNG, since every approved record holds a copy."""
        from PIL import Image, ImageOps  # seldom needed, so not held in memory from the start

        if upload := self.cleaned_data["logo"]:
            if upload.size > LOGO_BYTES or upload.image.width * upload.image.height > LOGO_PIXELS:
                raise forms.ValidationError("The logo must be under 5 MB and 25 million pixels.")
            try:
                image = ImageOps.exif_transpose(Image.open(upload, formats=["PNG", "JPEG"])).convert("RGBA")
            except OSError as error:
                raise forms.ValidationError("This is not a whole PNG or JPEG image.") from error
            image.thumbnail(LOGO_BOX)
            image.save(png := io.BytesIO(), "PNG", optimize=True)
            self.instance.logo_png = png.getvalue()
        return upload


class LaboratoryForm(NewLaboratoryForm):
    remove_logo = forms.BooleanField(required=False, label="Remove the present logo")

    class Meta(NewLaboratoryForm.Meta):
        fields = [*IDENTITY, "rounding_digits", "rounding_mode", "second_person_approval"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.order_fields([*IDENTITY[: IDENTITY.index("logo") + 1], "remove_logo"])
        if not self.instance.logo_png:
            del self.fields["remove_logo"]

    def clean_remove_logo(self) -> bool:
        if self.cleaned_data["remove_logo"] and not self.cleaned_data.get("logo"):
            self.instance.logo_png = b""
        return self.cleaned_data["remove_logo"]


def _password(label: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"}, render_value=True)
    return forms.CharField(label=label, strip=False, widget=widget, **options)


class FirstManagerForm(forms.ModelForm):
    new_password = _password("Password", validators=[validate_password], help_text="At least 10 characters.")
    repeated = _password("Password again")

    class Meta:
        model = User
        fields = ["username", "display_name", "email"]
        widgets = {"access_until": forms.DateInput({"type": "date"}, "%Y-%m-%d")}

    def clean_repeated(self) -> str:
        if self.cleaned_data["repeated"] != self.cleaned_data.get(
            "new_password", self.cleaned_data["repeated"]
        ):
            raise forms.ValidationError("The two passwords differ.")
        return self.cleaned_data["repeated"]

    def details(self) -> dict[str, Any]:
        """The arguments for creating this user."""
        data = self.cleaned_data
        return {name: data[name] for name in self.Meta.fields} | {"password": data["new_password"]}


class NewUserForm(FirstManagerForm):
    new_password = _password(
        "Password",
        required=False,
        validators=[validate_password],
        help_text="Leave it empty for a user of tokens only.",
    )
    repeated = _password("Password again", required=False)
    role = forms.ChoiceField(choices=[("", "Choose…"), *Role.choices])

    class Meta(FirstManagerForm.Meta):
        fields = ["username", "display_name", "email", "role", "access_until"]


class UserForm(NewUserForm):
    new_password = _password(
        "New password",
        required=False,
        validators=[validate_password],
        help_text="Leave it empty to keep the present one.",
    )

    class Meta(FirstManagerForm.Meta):
        fields = ["display_name", "email", "role", "access_until", "is_active"]


class TokenForm(forms.ModelForm):
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True),
        empty_label="Choose…",
        help_text="The token has this user’s role.",
    )

    class Meta:
        model = Token
        fields = ["user", "name"]
