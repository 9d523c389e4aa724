"""drop_reserved.py OLD NEW: hides the reserved room of each struct in two files from abidw.

Every member that starts where the old struct's `reserved` did, or later, is dropped from both.
abidiff still compares the struct's size and all its earlier members. A suppression rule of its own
would excuse those too, as soon as the struct had one new member.
"""

import sys
from xml.etree import ElementTree


def offset_of(member: ElementTree.Element) -> int:
    return int(member.attrib["layout-offset-in-bits"])


def check_types_are_known(tree: ElementTree.Element) -> None:
    """Without a function's types, abidiff would pass any change to them."""
    exported = {symbol.get("name") for symbol in tree.iterfind("elf-function-symbols/elf-symbol")}
    described = {each.get("name") for each in tree.iterfind(".//function-decl[@elf-symbol-id]")}
    if unknown := exported - described:
        sys.exit(f"The debug information has no types for {unknown}.")


def main() -> None:
    old_path, new_path = sys.argv[1:]
    old, new = ElementTree.parse(old_path), ElementTree.parse(new_path)
    reserved_from = {
        struct.get("name"): offset_of(member)
        for struct in old.iter("class-decl")
        for member in struct.iterfind("data-member/var-decl[@name='reserved']/..")
    }
    for tree, path in (old, old_path), (new, new_path):
        check_types_are_known(tree.getroot())
        for struct in tree.iter("class-decl"):
            start = reserved_from.get(struct.get("name"))
            for member in struct.findall("data-member"):
                if start is not None and offset_of(member) >= start:
                    struct.remove(member)
        tree.write(path)


if __name__ == "__main__":
    main()
