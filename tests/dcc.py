"""Reading a DCC, with the checks that its schema does not make."""

import functools
import re

from lxml import etree

from tests.tools import dcc_schemas

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
# From the D-SI brochure's tables of units and prefixes.
_SI_UNIT = re.compile(r"(\\milli|\\micro)?\\(kelvin|degreecelsius|ohm|ampere|volt|one)")


@functools.cache
def _schema(folder):
    class Offline(etree.Resolver):
        def resolve(self, url, public_id, context):
            path = re.sub(r"https://(www\.)?ptb\.de", folder, url)
            return self.resolve_filename(path, context)

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Offline())
    return etree.XMLSchema(etree.parse(f"{folder}/dcc/v3.3.0/dcc.xsd", parser))


class Dcc:
    def __init__(self, data):
        self.root = etree.fromstring(data)

    def all(self, path, within=None):
        return (self.root if within is None else within).xpath(path, namespaces=NAMESPACES)

    def text(self, path):
        (found,) = self.all(f"{path}/text()")
        return str(found)

    def validate(self):
        _schema(dcc_schemas()).assertValid(self.root)

    def faults(self):
        found = []
        for unit in self.all("//si:unit | //si:unitXMLList"):
            is_beside_si = self.all("parent::*[preceding-sibling::*]/parent::si:hybrid", unit)
            if not (_SI_UNIT.fullmatch(unit.text) or is_beside_si):
                found.append(f"unit {unit.text}")
        for table in self.all("//dcc:list"):
            lists = self.all(".//si:valueXMLList | .//si:valueExpandedMUXMLList", table)
            if len(lengths := {len(each.text.split()) for each in lists}) > 1:
                found.append(f"lengths {sorted(lengths)}")
        return found

    def results(self, title, name):
        """Each quantity's values, unit and uncertainties, by its name."""
        named = "dcc:name/dcc:content"
        path = f"//dcc:measurementResult[{named}='{title}']//dcc:result[{named}='{name}']"
        found = {}
        for quantity in self.all(f"{path}//dcc:quantity"):
            values = self.all(".//si:value | .//si:valueXMLList", quantity)[-1].text.split()
            unit = self.all(".//si:unit | .//si:unitXMLList", quantity)[-1].text
            sizes = self.all("string(.//si:valueExpandedMUXMLList)", quantity).split()
            found[self.all(f"string({named})", quantity)] = (values, unit, sizes)
        return found
