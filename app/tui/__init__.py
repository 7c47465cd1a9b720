"""The screens. `application.launch` opens them; `wizard` says which follows which."""
