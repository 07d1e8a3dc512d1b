#!/bin/bash
# A job script from `nappe submit`.
{{directives}}

# A site's own copy of this template adds its directives above, and its modules here.
launcher=(srun)

{{job}}
