"""What a results directory or a pack holds.

The code that runs planners and the code that scores their runs share data only through this
package. Read `directory` first, and then `experiment` and `record`.
"""
