# One part of an answer.

string URGENT="urgent"    # A limit would break, or a robot may not do as it is told.
string WARNING="warning"  # Something is given up, or needs a second thought.
string NOTE="note"

string code    # For programs. control/wording.py lists the codes, in capitals.
string text    # For people.
string fields  # What the text was made from, as a JSON object.
string level
