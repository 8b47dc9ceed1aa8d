# Names the arc from one node to another.

string source
string target
