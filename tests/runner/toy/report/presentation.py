"""The toy analysis shows nothing but what every analysis shows, and has one export."""

from catchgrid.publish.presentation import Presentation

PRESENTATION = Presentation("Toy", exports={"plain": lambda results: {"value.txt": "1\n"}})
