"""The columns of a calendar: those that an import returns, and the headings that it recognises."""

from polio_engine.files.tables.countries import COUNTRY_HEADINGS
from polio_engine.files.tables.layout import Vocabulary

ROUND_COLUMNS = {
    "start": "object",
    "days": "Int64",
    "vaccine": "str",
    "age_from_months": "Int64",
    "age_to_months": "Int64",
    "coverage": "float64",
    "repeated_miss": "float64",
    "fraction": "float64",
    "relative_coverage": "float64",
    "name": "str",
}
CALENDAR_COLUMNS = ROUND_COLUMNS | {"admin_coverage_fraction": "float64", "target": "Int64", "country": "str"}

SERIAL_HEADINGS = (r"(source )?row( number| id)?|id|no|s ?n|s no|serial( no| number)?|index|line",)
AREA_HEADINGS = (
    r"(districts?|lgas?|wards?|tehsils?|county|counties|communes?|distritos?|municipios?|health zones?"
    r"|woredas?|upazilas?|union councils?|zones? de sante|district sanitaire|adm(in)? ?[23])( name)?",
    r"(states?|provinces?|provincia|governorates?|oblast|departments?|adm(in)? ?1)( name)?",
)
_OF_ROUND = r"((sia|campaign|round|activity) )?"
_LOWER, _UPPER = (
    r"(from|min(imum)?|lower|start|low|lo|first|youngest)",
    r"(to|max(imum)?|upper|end|high|hi|last|oldest)",
)


def _date_headings(word: str, others: str) -> tuple[str, ...]:
    core = rf"({word}( ?(date|day))?|date (of )?{word})"
    return (
        rf"(actual|done) {core}|{core} (actual|done)",
        rf"(postponed|revised) {core}|{core} (postponed|revised)",
        rf"{_OF_ROUND}{core}",
        rf"planned {core}|{core} planned",
        others,
    )


CALENDAR = Vocabulary(
    roles={
        "start": _date_headings(
            "(start|starts|begin)",
            rf"{_OF_ROUND}(planned )?dates?|from( date)?|date from|first day|(date (de )?)?debut"
            r"|(fecha|data)( (de )?inicio)?|inicio|datum|when",
        ),
        "end": _date_headings(
            "(end|ends|finish)", r"to( date)?|date to|until|last day|((date|fecha|data) (de )?)?(fin|fim)"
        ),
        "year": (r"year|annee|ano",),
        "month": (r"month|mois|mes",),
        "day": (r"day( of month)?|jour|dia",),
        "days": (rf"{_OF_ROUND}(days|duration|length)|(number|no) of days|duree|duracion|jours",),
        "vaccine": (
            r"vaccines?( type| used| name| code)?|type of vaccine|vaccin|vacuna|vacina",
            r"antigene?s?|intervention|opv type",
        ),
        "age_from": (rf"(target )?(age ?{_LOWER}|{_LOWER} ?age)( limit| bound)?|edad minima",),
        "age_to": (rf"(target )?(age ?{_UPPER}|{_UPPER} ?age)( limit| bound)?|edad maxima",),
        "age_unit": (r"age units?",),
        "ages": (
            r"(target(ed)? )?ages?( ?(groups?|range|band|targeted))?"
            r"|(tranche|groupe) d age|(grupo de )?edad|idade",
        ),
        "coverage": (
            r"tc|true coverage( tc)?",
            rf"((expected|planned|assumed|estimated|target) )?{_OF_ROUND}(coverage|cov)( as)?"
            r"( fraction| proportion)?|couverture( vaccinale)?|cobertura",
        ),
        "admin_coverage": (
            r"(admin(istrative)?|reported) (coverage|cov)( fraction)?|coverage admin(istrative)?"
            r"|couverture administrative|cobertura administrativa",
        ),
        "repeated_miss": (r"prm|p rm|repeated(ly)? miss(ed)?( probability)?( prm)?",),
        "fraction": (
            r"(target |area )?(fraction|share|proportion)( of( the)?)?( area| population)?( targeted)?",
        ),
        "relative_coverage": (r"relative coverage|cov ?rel|rel cov(erage)?",),
        "target": (
            r"target(ed)?( ?pop(ulation)?| children| number)?|children( targeted)?|(population )?cible|meta",
            r"pop(ulation)?( u5| under 5)?|(u5|under 5) pop(ulation)?",
        ),
        "target_share": (r"target over under ?5",),
        "name": (
            rf"{_OF_ROUND}(name|label|title)|nom|nombre",
            r"(campaign|activity|sia)( type)?|type( of (activity|campaign))?|campagne",
        ),
        "round": (r"round( no| number)?|tour|passage|ronda",),
        "status": (rf"{_OF_ROUND}(implementation )?status|statut|estado",),
        "extent": (r"extent|scope|scale",),
        "area": (*AREA_HEADINGS, r"areas?( targeted| name)?|regions?|zones?|locations?|places?|dot name"),
        "country": COUNTRY_HEADINGS,
        "serial": SERIAL_HEADINGS,
    },
    enough=lambda roles: "start" in roles or {"year", "month"} <= set(roles),
    needs="a start date",
)
