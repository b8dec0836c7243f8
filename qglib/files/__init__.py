"""Graphs and levels from files, as spreadsheets, instruments and people write them.

`text` turns bytes into lines, `rows` lines into cells, and `numerals` cells into numbers. `layout`
finds the header and the data of a `table`, which `graphs` and `levels` read by five rules.

1. A column that the caller names is read, whatever the others hold.
2. Otherwise a column is taken silently only if no other can be meant. An index is not meant.
3. A row that holds an edge or a level is read, or a message names it.
4. A number that has two readings gets a message.
5. So does any other form of file, with the call that reads it.
"""
