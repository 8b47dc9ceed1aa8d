# One part of an answer.

string code    # For programs. control/wording.py lists the codes, in capitals.
string text    # For people.
string fields  # What the text was made from, as a JSON object.
